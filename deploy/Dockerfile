FROM python:3.12-slim
COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
    && useradd --create-home meterbook
USER meterbook
ENV METERBOOK_DATA=/home/meterbook/data
EXPOSE 8000
ENTRYPOINT ["meterbook"]
CMD ["serve", "--host", "0.0.0.0"]
